"""The explorer's page, as a user sees and works it."""

from tabspec.spec.yaml_text import parse_yaml


class Screen:
    def __init__(self, page):
        self.page = page
        self.wait()

    def wait(self):
        self.page.wait_for_selector('.ts-explorer[aria-busy="false"]')

    @property
    def yaml(self):
        self.wait()
        return self.page.get_by_label("Spec as YAML").text_content()

    @property
    def spec(self):
        return parse_yaml(self.yaml).value or {}

    @property
    def texts(self):
        """Those in the picture."""
        self.wait()
        return self.page.locator(".ts-picture text").all_text_contents()

    @property
    def footer(self):
        return " ".join(text for text in self.texts if "·" in text)

    @property
    def titles(self):
        self.wait()
        return self.page.locator('[data-focus^="title "]').evaluate_all(
            "all => all.map(one => one.dataset.focus.slice(6))"
        )

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name, **options):
        self.button(name).click(**options)
        self.wait()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")
        self.wait()

    def select(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(option)
        self.wait()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.wait()

    def point(self, across, down, area=0):
        """A place in a row of panels, or in a splom's histogram, by shares of its sides."""
        box = self.page.get_by_role("application").nth(area).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()
        self.wait()

    def listed_rows(self):
        """The texts of the grid's page, each row with its position first."""
        self.page.wait_for_selector('.ts-rows[aria-busy="false"]')
        return self.page.locator(".ts-rows tbody tr").evaluate_all(
            "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        )

    def listed_positions(self):
        return [int(row[0]) for row in self.listed_rows()]

    def listed_count(self):
        self.listed_rows()
        return int(self.page.locator(".ts-rows h2").text_content().split()[0].replace(",", ""))
