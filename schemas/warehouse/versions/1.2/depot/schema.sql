CREATE TABLE parcels (
    id integer PRIMARY KEY,
    recipient text NOT NULL,
    postage decimal(6, 2),
    label blob,
    changed_at datetime NOT NULL
);
