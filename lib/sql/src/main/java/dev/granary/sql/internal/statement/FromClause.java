package dev.granary.sql.internal.statement;

import static java.util.stream.Collectors.joining;

import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Term;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * A table under an alias, joined with the parents that its derived columns need, and the SQL of
 * each column. Immutable once made.
 */
final class FromClause {
  private final Dialect dialect;
  private final Table table;
  private final String alias;
  private final StringBuilder text;
  private final Map<String, Sql> derived = new HashMap<>(0);
  private final Set<String> conditions = new HashSet<>(0);

  /** {@code source} is a qualified name or a subquery. */
  FromClause(Dialect dialect, Table table, String source, String alias) {
    this.dialect = dialect;
    this.table = table;
    this.alias = alias;
    this.text = new StringBuilder(source).append(" AS ").append(alias);
  }

  /** {@code aliases} numbers the other tables of the whole statement. */
  static FromClause of(
      Statements stored,
      String alias,
      DerivedTable table,
      Function<Term.Step, Statements> sources,
      AtomicInteger aliases) {
    FromClause from = new FromClause(stored.dialect(), table.whole(), stored.source(), alias);
    Compiler compiler = from.new Compiler(sources, aliases);
    table
        .terms()
        .forEach(
            (name, term) -> {
              from.derived.put(name, term.accept(compiler));
              if (term instanceof Term.Exists || term instanceof Term.JsonContains) {
                from.conditions.add(name);
              }
            });
    return from;
  }

  Dialect dialect() {
    return dialect;
  }

  Table table() {
    return table;
  }

  String text() {
    return text.toString();
  }

  String cell(String column) {
    Sql term = derived.get(column);
    return term == null ? dialect.cell(alias, column) : term.text();
  }

  String comparable(String column) {
    return dialect.comparable(table.column(column), cell(column));
  }

  String equatable(String column) {
    return dialect.equatable(table.column(column), cell(column));
  }

  /**
   * The SQL of a filter that only asks whether a derived condition is true. It is never unknown.
   */
  Optional<Sql> condition(Filter filter) {
    return filter instanceof Filter.Compare compare && conditions.contains(compare.column())
        ? Optional.ofNullable(derived.get(compare.column()))
        : Optional.empty();
  }

  private String matches(List<String> own, FromClause other, List<String> others) {
    return IntStream.range(0, own.size())
        .mapToObj(at -> equatable(own.get(at)) + " = " + other.equatable(others.get(at)))
        .collect(joining(" AND "));
  }

  /** Only a test of children has parameters. */
  private final class Compiler implements Term.Visitor<Sql> {
    private final Function<Term.Step, Statements> sources;
    private final AtomicInteger aliases;
    private final TermSyntax syntax = dialect.terms();
    private final Map<List<Term.Step>, FromClause> joined = new HashMap<>();

    Compiler(Function<Term.Step, Statements> sources, AtomicInteger aliases) {
      this.sources = sources;
      this.aliases = aliases;
    }

    @Override
    public Sql cell(Term.Cell cell) {
      return Sql.of(join(cell.path()).cell(cell.column().name()));
    }

    @Override
    public Sql constant(Term.Constant constant) {
      return Sql.of(syntax.constant(constant));
    }

    @Override
    public Sql folded(Term.Folded folded) {
      Column column = folded.text().column();
      return Sql.of(
          syntax.folded(
              column.nativeType().isPresent()
                  ? dialect.searchable(column, sql(folded.text()))
                  : sql(folded.text())));
    }

    @Override
    public Sql jsonValue(Term.JsonValue value) {
      return Sql.of(syntax.jsonValue(sql(value.json()), value));
    }

    @Override
    public Sql jsonContains(Term.JsonContains test) {
      return Sql.of(syntax.jsonContains(sql(test.json()), test));
    }

    @Override
    public Sql period(Term.Period period) {
      return Sql.of(syntax.period(sql(period.time()), period));
    }

    @Override
    public Sql arithmetic(Term.Arithmetic term) {
      return Sql.of(syntax.arithmetic(sql(term.left()), sql(term.right()), term));
    }

    @Override
    public Sql exists(Term.Exists exists) {
      Reference reference = exists.children().reference();
      FromClause children =
          of(sources.apply(exists.children()), nextAlias(), exists.table(), sources, aliases);
      Sql sql =
          Sql.of(
              "EXISTS (SELECT 1 FROM "
                  + children.text()
                  + " WHERE "
                  + children.matches(
                      reference.columns(), FromClause.this, reference.targetColumns())
                  + " AND ");
      return Conditions.append(sql, children, exists.filter()).append(")");
    }

    private String sql(Term term) {
      return term.accept(this).text();
    }

    private FromClause join(List<Term.Step> path) {
      FromClause parent = path.isEmpty() ? FromClause.this : joined.get(path);
      if (parent == null) {
        FromClause child = join(path.subList(0, path.size() - 1));
        Term.Step step = path.get(path.size() - 1);
        Statements stored = sources.apply(step);
        parent = new FromClause(stored.dialect(), step.table(), stored.source(), nextAlias());
        text.append(" LEFT JOIN ")
            .append(parent.text())
            .append(" ON ")
            .append(
                parent.matches(
                    step.reference().targetColumns(), child, step.reference().columns()));
        joined.put(path, parent);
      }
      return parent;
    }

    private String nextAlias() {
      return "t" + aliases.incrementAndGet();
    }
  }
}
