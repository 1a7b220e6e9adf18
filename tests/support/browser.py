QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
COUNT_SIRENS = """
    window.sirens = 0;
    for (const [method, step] of [["start", 1], ["stop", -1]]) {
      const real = AudioBufferSourceNode.prototype[method];
      AudioBufferSourceNode.prototype[method] = function () {
        if (this.loop) window.sirens += step;
        real.call(this);
      };
    }"""


def sign_in_on(page, demo, role):
    page.goto(demo.facts["web"])
    page.get_by_label("Username").fill(role)
    page.get_by_label("Password").fill(demo.facts["users"][role]["password"])
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "login" not in url)
