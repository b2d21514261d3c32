import getpass

from playwright.sync_api import expect

from tests.support.browser import layout_faults
from tests.support.running import Running, Service, command
from tests.support.sites import write_site
from tests.support.touch import Finger

KIOSK = (1024, 768)


def real_devices(document):
    """A КОРУНД, a relay module, and a densitometer whose register map the engineer does not have."""
    relays, pressure, density, _water = document["devices"]
    pressure |= {"profile": "korund-mrs", "unit": "kPa"}
    relays |= {"profile": "wb-mr6c", "address": 3}
    document["devices"] = [pressure, density, relays]


def test_from_an_empty_folder_to_a_sealed_receipt_by_touch_and_in_russian(tmp_path, open_page):
    world = write_site(tmp_path / "w", line={"port": "../e/p"}, tank={"water": None}, edit=real_devices)
    assert command("init", tmp_path / "e", "--blank").returncode == 0
    site = tmp_path / "e" / "site.toml"
    here = f'[panel]\nkiosk_user = "{getpass.getuser()}"'
    site.write_text(site.read_text().replace("[panel]", here).replace("127.0.0.1:8080", "127.0.0.1:0"))
    with Running("simulate", world) as depot, Service("run", site) as service:
        depot.wait_output("simon3m run")
        depot.type("set 1 level 1000\nset 1 density 831.4\nset 1 temperature 17.3")
        page = open_page(service.url + "/", language="ru", size=KIOSK, has_touch=True)
        finger = Finger(page)
        first_account(finger)
        add_line_and_devices(finger)
        add_tank(finger, world.with_name("table.csv"))
        finger.press("Проверить и применить")
        expect(page.locator(".changes")).to_contain_text("Резервуары · 1 · Разрешение насоса · Канал, с 0")
        assert layout_faults(page) == []
        finger.press("Применить")
        expect(page.locator("[data-device=d1]")).to_contain_text("Отвечает")
        print(f"The engineer: {finger.taps} taps and {finger.keys} keys")

        state = service.wait_tank("1", pump_permit=True, quality="good")
        assert abs(state["level_mm"] - 1000) < 40
        finger = Finger(page)
        receipt(finger, depot)
        print(f"The receipt: {finger.taps} taps and {finger.keys} keys")
        (operation,) = service.get("/api/v1/operations")
        # 1000 mm of 10 litres, at 831.4 kg/m³. The sensor has 2 mm of noise, or 0.017 t.
        assert abs(operation["mass_t"] - 8.314) < 0.1
    assert command("verify", site).returncode == 0


def first_account(finger):
    finger.press("Настроить объект")
    finger.type("Имя пользователя", "Ким")
    finger.type("Пароль", "12341234")
    finger.type("Пароль ещё раз", "12341234")
    finger.type("ПИН-код", "0417")
    finger.press("Создать учётную запись")


def add(finger, table):
    finger.press("Добавить", within=finger.page.get_by_role("region", name=table))


def add_line_and_devices(finger):
    page = finger.page
    add(finger, "Линии")
    finger.type("Порт", "p")
    finger.press("Записать в черновик")
    finger.press("Найти устройства")
    finger.type("Искать до адреса", "4")
    finger.tap(finger.field("Пробовать все"))
    finger.press("Найти устройства")

    def found(address):
        return page.locator(".found", has_text=f"Адрес {address}:")

    def add_device(address, kind):
        """From the list, since a busy machine may cost the scan its hint of the kind."""
        finger.tap(found(address).get_by_role("link").last)
        finger.choose("Тип устройства", kind)

    add_device(1, "КОРУНД")
    expect(page.get_by_label("Значения при 4")).to_be_hidden()
    finger.choose("Единица давления", "кПа")
    finger.press("Записать в черновик")
    add_device(3, "WB-MR6C")
    finger.press("Записать в черновик")
    expect(found(3)).to_contain_text("добавлено как d2")
    assert layout_faults(page) == []
    add_device(2, "Другое")
    finger.press("Записать в черновик")
    for quantity, shown in (("Плотность", "831"), ("Температура", "17")):
        finger.choose("Или найти", quantity)
        finger.type("Значение", shown)
        finger.press("Найти")
        with page.expect_navigation():
            finger.press("Внести в карту", within=page.locator(".found", has_text=f"{shown},"))
    finger.press("Читать устройство")
    expect(page.locator("#work")).to_contain_text("831,")
    assert layout_faults(page) == []
    finger.press("Записать в черновик")
    page.wait_for_url("**=devices.2")
    finger.press("Назад")


def add_tank(finger, table):
    add(finger, "Резервуары")
    finger.type("Марка", "ДТ")
    finger.type("Наименьшая плотность", "800")
    finger.type("Наибольшая плотность", "840")
    finger.upload("Загрузить", table)
    # 90 % of an upright tank of 3000 mm.
    expect(finger.field("H0.9 —")).to_have_value("2700")
    finger.type("Погрешность таблицы", "0,25")
    finger.type("Hуст", "60")
    finger.tap(finger.field("Подтверждаю"))
    for label, device in (("Датчик давления", "d1"), ("Плотномер", "d3"), ("Разрешение насоса", "d2")):
        finger.choose(label, device)
    finger.type_into(finger.page.locator("[data-key=pump_permit] input"), "1")
    assert layout_faults(finger.page) == []
    finger.press("Записать в черновик")


def receipt(finger, depot):
    page = finger.page
    finger.tap(page.locator("#user"))
    finger.press("Выйти")
    finger.press("Операции")
    finger.press("Приём")
    finger.press("Начать приём")
    for digit in "0417":
        finger.press(digit, within=page.locator("#pin-login"))
    finger.press("Войти", within=page.locator("#pin-login"))
    expect(page.get_by_role("button", name="Завершить приём")).to_be_visible()
    depot.type("set 1 level 2000")
    expect(page.locator("#moved")).to_contain_text("+8,")
    finger.press("Завершить приём")
    finger.press("Завершить приём", within=page.get_by_role("dialog"))
    expect(page.locator("#paper h1")).to_contain_text("Акт приёма")
