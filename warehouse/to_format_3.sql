-- headline has a new design. The rows of the first one are kept as headline-1.

UPDATE risk_forecasts SET model = 'headline-1' WHERE model = 'headline';
UPDATE forecast_pits SET model = 'headline-1' WHERE model = 'headline';
UPDATE model_parameters SET model = 'headline-1' WHERE model = 'headline';
UPDATE backtests SET model = 'headline-1' WHERE model = 'headline';
UPDATE regime_backtests SET model = 'headline-1' WHERE model = 'headline';
UPDATE model_scores SET model = 'headline-1' WHERE model = 'headline';
UPDATE diebold_mariano SET model = 'headline-1' WHERE model = 'headline';
UPDATE diebold_mariano SET rival = 'headline-1' WHERE rival = 'headline';

UPDATE builds SET unit = unit || '-1'
WHERE asset IN ('risk_forecasts', 'backtests', 'regime_backtests') AND unit LIKE '% | headline';

CREATE TABLE retired_units (
    asset VARCHAR NOT NULL, unit VARCHAR NOT NULL, scope VARCHAR, fingerprint VARCHAR,
    through_date DATE, note VARCHAR
);

-- The entries stay in coverage too, where the run finds them outdated and rebuilds as far.
INSERT INTO retired_units
SELECT asset, unit || '-1', replace(scope, '"model": "headline"', '"model": "headline-1"'),
       fingerprint, through_date, note
FROM coverage
WHERE asset IN ('risk_forecasts', 'backtests', 'regime_backtests') AND unit LIKE '% | headline';

-- A book's stored returns gain their amounts, and so need not be built again.
ALTER TABLE book_returns ADD COLUMN IF NOT EXISTS pnl_amount DOUBLE;
UPDATE book_returns r SET pnl_amount = simple_return * (
    SELECT arg_max_null(book_value, date) FROM book_positions p
    WHERE p.symbol = r.symbol AND p.date <= r.held_from
);
