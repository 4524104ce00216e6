-- What the pipeline has delivered. It repeated the first event, and lost an update of 2, the insert of 3 and the delete of 4.
INSERT INTO incr_depot_parcels
    (dw_day, dw_action, dw_sourced_at, dw_sequence, id, recipient, weight_kg, postage, label, changed_at)
VALUES
    ('2025-01-31', 'insert', '2025-01-31 08:00:00', 1, 1, 'Åsa Lind', 1.5, '4.90', x'01ff', '2025-01-31 08:00:00'),
    ('2025-01-31', 'insert', '2025-01-31 08:00:00', 1, 1, 'Åsa Lind', 1.5, '4.90', x'01ff', '2025-01-31 08:00:00'),
    ('2025-01-31', 'insert', '2025-01-31 09:10:00', 2, 2, 'Noor Hadad', 0.4, '2.10', NULL, '2025-01-31 09:10:00'),
    ('2025-01-31', 'insert', '2025-01-31 11:00:00', 3, 4, 'Test', NULL, NULL, NULL, '2025-01-31 11:00:00');
