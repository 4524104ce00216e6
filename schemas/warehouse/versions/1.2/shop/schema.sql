CREATE TYPE order_status AS ENUM ('open', 'paid', 'sent');

CREATE TABLE customers (
    id integer PRIMARY KEY,
    name varchar(80) NOT NULL,
    fax varchar(20),
    born_on date,
    wants_news boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE customers IS 'Everyone who has ordered; guests too';

CREATE TABLE orders (
    id integer PRIMARY KEY,
    customer_id integer NOT NULL REFERENCES customers,
    status order_status NOT NULL,
    total numeric(8, 2) NOT NULL,
    changed_at timestamptz NOT NULL
);
COMMENT ON COLUMN orders.total IS 'In the shop''s currency';

-- Not tracked.
CREATE TABLE sessions (token uuid PRIMARY KEY, customer_id integer REFERENCES customers);
