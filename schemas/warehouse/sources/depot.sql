CREATE TABLE parcels (
    id integer PRIMARY KEY,
    recipient text NOT NULL,
    weight_kg real,
    postage decimal(6, 2),
    label blob,
    changed_at datetime NOT NULL
);
