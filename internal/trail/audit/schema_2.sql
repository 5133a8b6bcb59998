-- Format 2 adds only views. They read the result in each record, so the record's hash covers all that they show.
--
-- A name cannot stand in a JSON path, so objects are joined by their keys. Each view does that in a subquery of one
-- record, which a condition on the run can then skip. DISTINCT has SQLite index a list, and not parse it for each row.
-- No syntax here is newer than format 1's JSON functions, since an old SQLite would refuse the whole file.

-- Each finished record, with a JSON list of its groups: [name, name in the tree, parent, depth, path].
-- A result without a tree has only outermost groups.
CREATE VIEW outlines AS
SELECT r.seq, r.run_id, r.pipeline, r.as_of, r.currency, r.run, (
  WITH RECURSIVE
    players(name) AS (SELECT DISTINCT value FROM json_each(r.run, '$.result.players')),
    tree(name, parent) AS (SELECT DISTINCT key, value FROM json_each(r.run, '$.result.tree')),
    names(name) AS (
      SELECT key FROM json_each(r.run, '$.result.measures[0].group_standalone')
      UNION SELECT g.key FROM json_each(r.run, '$.result.allocations') a, json_each(a.value, '$.groups') g),
    renamed(name, in_tree) AS (
      SELECT name, name FROM names WHERE name IS NOT NULL
      UNION ALL SELECT name, in_tree || ' (group)' FROM renamed WHERE in_tree IN players),
    links(name, in_tree, parent) AS (
      SELECT DISTINCT n.name, n.in_tree, t.parent FROM renamed n LEFT JOIN tree t ON t.name = n.in_tree
      WHERE n.in_tree NOT IN players),
    placed(name, in_tree, parent, depth, path) AS (
      SELECT name, in_tree, NULL, 1, name FROM links WHERE parent IS NULL
      UNION ALL SELECT l.name, l.in_tree, p.name, p.depth + 1, p.path || ' > ' || l.name
      FROM placed p JOIN links l ON l.parent = p.in_tree)
  SELECT json_group_array(json_array(name, in_tree, parent, depth, path)) FROM placed
) AS outline
FROM records r
WHERE r.status = 'finished';

-- quote() keeps all the digits of a number, which json_array() would round.
CREATE VIEW group_capital AS
SELECT r.run_id, r.pipeline, r.as_of,
  json_extract(n.value, '$[0]') AS measure,
  json_extract(n.value, '$[1]') AS allocator,
  json_extract(n.value, '$[2]') AS node,
  CAST(nullif(json_extract(n.value, '$[3]'), 'NULL') AS REAL) AS capital,
  json_extract(n.value, '$[4]') AS status,
  r.currency,
  CAST(nullif(json_extract(n.value, '$[5]'), 'NULL') AS REAL) AS standalone,
  json_extract(n.value, '$[6]') AS parent,
  json_extract(n.value, '$[7]') AS depth,
  json_extract(n.value, '$[8]') AS path
FROM outlines r, json_each((
  WITH
    nodes(name, parent, depth, path) AS (
      SELECT DISTINCT json_extract(value, '$[0]'), json_extract(value, '$[2]'), json_extract(value, '$[3]'),
        json_extract(value, '$[4]')
      FROM json_each(r.outline)),
    measures(place, id) AS (
      SELECT DISTINCT key, json_extract(value, '$.id') FROM json_each(r.run, '$.result.measures')),
    rules(place, measure, allocator, status) AS (
      SELECT DISTINCT key, json_extract(value, '$.measure'), json_extract(value, '$.allocator'),
        json_extract(value, '$.status')
      FROM json_each(r.run, '$.result.allocations')),
    alone(place, name, amount) AS (
      SELECT DISTINCT m.key, g.key, g.value
      FROM json_each(r.run, '$.result.measures') m, json_each(m.value, '$.group_standalone') g),
    subtotals(place, name, amount) AS (
      SELECT DISTINCT a.key, g.key, g.value
      FROM json_each(r.run, '$.result.allocations') a, json_each(a.value, '$.groups') g)
  SELECT json_group_array(json_array(
    m.id, a.allocator, g.name, quote(c.amount), a.status, quote(s.amount), g.parent, g.depth, g.path))
  FROM measures m
  LEFT JOIN rules a ON a.measure = m.id
  CROSS JOIN nodes g
  LEFT JOIN subtotals c ON c.place = a.place AND c.name = g.name
  LEFT JOIN alone s ON s.place = m.place AND s.name = g.name
)) n;

CREATE VIEW current_group_capital AS
SELECT g.* FROM group_capital g
WHERE g.run_id = (
  SELECT run_id FROM records WHERE pipeline = g.pipeline AND as_of = g.as_of AND status = 'finished'
  ORDER BY seq DESC LIMIT 1);

CREATE VIEW player_paths AS
SELECT r.run_id, r.pipeline, r.as_of,
  json_extract(n.value, '$[0]') AS player,
  json_extract(n.value, '$[1]') AS parent,
  json_extract(n.value, '$[2]') AS depth,
  json_extract(n.value, '$[3]') AS path
FROM outlines r, json_each((
  WITH
    tree(name, parent) AS (SELECT DISTINCT key, value FROM json_each(r.run, '$.result.tree')),
    nodes(name, in_tree, depth, path) AS (
      SELECT DISTINCT json_extract(value, '$[0]'), json_extract(value, '$[1]'), json_extract(value, '$[3]'),
        json_extract(value, '$[4]')
      FROM json_each(r.outline))
  SELECT json_group_array(json_array(t.name, g.name, coalesce(g.depth, 0) + 1, coalesce(g.path, '')))
  FROM tree t LEFT JOIN nodes g ON g.in_tree = t.parent
  WHERE t.name IN (SELECT value FROM json_each(r.run, '$.result.players'))
)) n;

CREATE VIEW core_checks AS
SELECT r.run_id, r.pipeline, r.as_of,
  json_extract(a.value, '$.measure') AS measure,
  json_extract(a.value, '$.allocator') AS allocator,
  json_extract(a.value, '$.in_core') AS in_core,
  json_extract(a.value, '$.core_evidence.kind') AS evidence,
  json_extract(a.value, '$.core_evidence.evaluations') AS evaluations,
  CAST(json_extract(a.value, '$.undercut.amount') AS REAL) AS undercut,
  json_extract(a.value, '$.undercut.players') AS undercut_players,
  CAST(json_extract(a.value, '$.core_evidence.most_undercut') AS REAL) AS most_undercut
FROM records r, json_each(r.run, '$.result.allocations') a
WHERE r.status = 'finished' AND a.type = 'object';

CREATE VIEW breaches AS
SELECT r.run_id, r.pipeline, r.as_of,
  json_extract(b.value, '$.measure') AS measure,
  json_extract(b.value, '$.allocator') AS allocator,
  json_extract(b.value, '$.player') AS player,
  CASE
    WHEN json_extract(b.value, '$.player') IS NULL THEN 'total'
    WHEN json_extract(b.value, '$.allocator') IS NULL THEN 'standalone'
    ELSE 'capital'
  END AS kind,
  CAST(json_extract(b.value, '$.value') AS REAL) AS value,
  CAST(json_extract(b.value, '$.max') AS REAL) AS max,
  r.currency
FROM records r, json_each(r.run, '$.result.breaches') b
WHERE r.status = 'finished' AND b.type = 'object';
