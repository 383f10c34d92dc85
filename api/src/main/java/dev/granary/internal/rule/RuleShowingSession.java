package dev.granary.internal.rule;

import dev.granary.Route;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Describes tables with the rules that are in their {@link RuleAnnotation}, and hands the backend
 * its own definitions.
 */
class RuleShowingSession implements ReadSession {
  private final ReadSession session;

  RuleShowingSession(ReadSession session) {
    this.session = session;
  }

  final Table stored(Table table) {
    return RuleAnnotation.hasRules(table) ? session.table(table.name()).orElseThrow() : table;
  }

  final Selection stored(Selection selection) {
    return new Selection(
        stored(selection.table()),
        selection.columns(),
        selection.filter(),
        selection.order(),
        selection.skip(),
        selection.limit());
  }

  @Override
  public List<Table> tables() {
    return session.tables().stream().map(RuleAnnotation::show).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    return session.table(name).map(RuleAnnotation::show);
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return session.group(
        route,
        new Grouping(
            stored(grouping.table()),
            grouping.filter(),
            grouping.groups(),
            grouping.aggregates(),
            grouping.order()));
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    return session.differences(
        ((RuleShowingSession) earlier).session, earlierRoute, route, stored(selection));
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return session.get(route, stored(table), key);
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    return session.select(route, stored(selection));
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return session.export(route, stored(selection));
  }

  @Override
  public long highestKey(Table table) {
    return session.highestKey(stored(table));
  }

  @Override
  public Optional<String> contentId(Table table) {
    return session.contentId(stored(table));
  }

  @Override
  public List<Table> views() {
    return session.views();
  }

  @Override
  public Optional<Table> view(String name) {
    return session.view(name);
  }

  @Override
  public List<String> sqlObjects() {
    return session.sqlObjects();
  }

  @Override
  public Route answered(Route asked) {
    return session.answered(asked);
  }

  @Override
  public boolean usedRememberedDefinition() {
    return session.usedRememberedDefinition();
  }

  @Override
  public void close() {
    session.close();
  }
}
