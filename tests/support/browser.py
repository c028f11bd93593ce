"""A page in headless Chromium, with what it logged and asked for."""

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


class Tab:
    def __init__(self, browser, file, width, address=""):
        self.url, self.errors, self.requests = file.as_uri(), [], []
        size = {"width": width, "height": 900}
        self.page = page = browser.new_page(viewport=size, has_touch=width < 600)
        page.on("console", lambda message: self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(self.url + address)
        assert page.get_attribute("body", "data-ready"), self.errors
