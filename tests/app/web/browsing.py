"""The console without a browser: signing in, and reading a page."""

from lxml import html

from tests.app.web.serving import grant

# Goes into every text field. An id holds no "/".
MARKUP = """<img src=x onerror="document.title='run'"><b class="planted">'"&lt {{7*7}} ?#%=+"""


def signed_in(site, role, *funds, **more):
    visitor = site.client()
    assert visitor.post("/sign-in", data={"token": grant(site.ledger, role, *funds, **more)}).status_code == 303
    return visitor


def page(answer, status=200):
    assert answer.status_code == status, answer.text
    return html.fromstring(answer.text)


def text_of(element):
    return " ".join(element.text_content().split())


def rows_of(document):
    return [[text_of(cell) for cell in row] for row in document.xpath("//main//tbody/tr")]


def csrf(visitor):
    return page(visitor.get("/funds")).xpath("//input[@name='_csrf']/@value")[0]


def submit(visitor, form, **more):
    return visitor.post(form.action, data=dict(form.form_values()) | more, follow_redirects=True)
