"""A sum or an export takes no more memory in a larger shop. bench/routes.py measures the rest."""

import tracemalloc
from types import SimpleNamespace

import pytest

from appliance.catalog.options import CatalogOptions
from appliance.catalog.service import CatalogService
from appliance.checkout.sales.store import Sales
from appliance.history.records import History
from appliance.status.monitor import Monitor
from bench._big_shop import fill
from web.app import create_app
from web.contracts import Shop
from web.options import WebOptions
from web.site import Site

# Both fill every batch. To keep the further rows would take megabytes.
SIZES = 2000, 6000
SLACK = 300_000


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    def client(size):
        fill(folder := tmp_path_factory.mktemp("shop"), size, size // 4, size)
        products = CatalogService(CatalogOptions(), folder)
        checkout = SimpleNamespace(sales=Sales(folder))
        shop = Shop(products=products, checkout=checkout, stock=True)
        site = Site(WebOptions(), Monitor("till", "none"), History(folder), shop=shop)
        return create_app(site).test_client()

    return [client(size) for size in SIZES]


def peak(client, path):
    tracemalloc.start()
    try:
        with client.get(path) as reply:
            assert reply.status_code == 200 and sum(map(len, reply.iter_encoded())) > 100
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "path",
    [
        "/api/stock",
        "/api/stock.csv",
        "/api/sales/totals",
        "/api/sales/totals.csv",
        "/api/sales.csv",
        "/api/scans/totals?q=e",
        "/api/scans/totals.csv",
        "/api/scans.csv?names=true&q=e",
    ],
)
def test_three_times_the_rows_take_the_same_memory(clients, path):
    small, large = (peak(client, path) for client in clients)
    assert large < small + SLACK
