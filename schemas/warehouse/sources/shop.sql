CREATE TYPE order_status AS ENUM ('open', 'paid', 'sent');

CREATE TABLE customers (
    id integer PRIMARY KEY,
    email text,
    full_name varchar(120) NOT NULL, -- @renamed from=name
    born_on date,
    wants_news boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE customers IS 'Everyone who has ordered; guests too';

CREATE TABLE orders (
    id bigint PRIMARY KEY,
    customer_id integer NOT NULL REFERENCES customers,
    status order_status NOT NULL,
    total numeric(12, 2) NOT NULL,
    coupon varchar(16),
    changed_at timestamptz NOT NULL
);
COMMENT ON COLUMN orders.total IS 'In the shop''s currency';

CREATE TABLE refunds (
    id bigint PRIMARY KEY,
    order_id bigint NOT NULL REFERENCES orders,
    amount numeric(12, 2) NOT NULL
);

-- Not tracked.
CREATE TABLE sessions (token uuid PRIMARY KEY, customer_id integer REFERENCES customers);
