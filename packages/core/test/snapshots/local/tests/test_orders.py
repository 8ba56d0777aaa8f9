from decimal import Decimal

from my_pipeline.orders import revenue_by_customer

ORDER = "customer STRING, quantity INT, unit_price DOUBLE, status STRING"


def test_cancelled_orders_earn_nothing(spark):
    orders = spark.createDataFrame(
        [
            ("ada", 2, 5.0, "shipped"),
            ("ada", 1, 99.0, "cancelled"),
            ("grace", 1, 3.0, None),
        ],
        ORDER,
    )

    revenue = revenue_by_customer(orders)

    assert dict(revenue.collect()) == {"ada": 10.0, "grace": 3.0}


def test_revenue_from_a_data_file(load_fixture):
    # The types come from orders.schema, beside the data.
    revenue = revenue_by_customer(load_fixture("orders.csv"))

    assert dict(revenue.collect()) == {
        "ada": Decimal("39.00"),  # 2 * 9.50 + 20.00
        "grace": Decimal("12.75"),  # 3 * 4.25
    }
