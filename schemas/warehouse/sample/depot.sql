-- What the depot's database holds now.
INSERT INTO parcels (id, recipient, weight_kg, postage, label, changed_at) VALUES
    (1, 'Åsa Lind', 1.5, 4.90, x'01ff', '2025-01-31 08:00:00'),
    (2, 'Noor Haddad', 0.4, 2.10, NULL, '2025-01-31 15:20:00'),
    (3, '山田 花子', 7.25, 12.00, NULL, '2025-01-31 16:45:30.5');
