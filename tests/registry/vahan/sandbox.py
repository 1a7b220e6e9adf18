"""The demo's VAHAN, served over real HTTP."""

import threading
from contextlib import contextmanager
from wsgiref.simple_server import WSGIRequestHandler, make_server

from django.core.handlers.wsgi import WSGIHandler

from vlts.demo.sandbox import vahan


class Views(WSGIHandler):
    def get_response(self, request):
        request.urlconf = vahan.__name__
        return self._get_response(request)


class Quiet(WSGIRequestHandler):
    def log_message(self, *args):
        pass


@contextmanager
def running(settings):
    vahan.vahan.cache_clear()
    with make_server("127.0.0.1", 0, Views(), handler_class=Quiet) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        settings.VAHAN_URL = f"{url}/ulip/v1.0.0"
        settings.VAHAN_USERNAME, settings.VAHAN_PASSWORD = "test", "a made-up password"
        settings.VAHAN_PUBLISH_URL = f"{url}/vahan/status/"
        settings.VAHAN_PUBLISH_SECRET = "a made-up secret for tests"
        try:
            yield vahan.vahan()
        finally:
            server.shutdown()
