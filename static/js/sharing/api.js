// Shows the OpenAPI schema with Swagger UI, which is served from this site.

const main = document.getElementById("api");
const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
document.documentElement.classList.toggle("dark-mode", (localStorage.theme ?? system) === "dark");

SwaggerUIBundle({
  domNode: main,
  url: main.dataset.schema,
  docExpansion: "none",
  deepLinking: true,
  filter: true,
  // By default it sends the schema's address to a foreign validator.
  validatorUrl: null,
  requestInterceptor: (request) => ({ ...request, headers: { ...request.headers, "X-CSRFToken": main.dataset.csrf } }),
});
