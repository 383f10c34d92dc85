package dev.granary.internal.access;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import dev.granary.Operation;
import dev.granary.error.BadInputException;
import dev.granary.internal.CaseFolding;
import dev.granary.internal.Limits;
import dev.granary.internal.Values;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Paths;
import dev.granary.internal.query.Term;
import dev.granary.internal.record.RecordMapping;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Turns each path, folded text, place in JSON or test of children in one call into a derived column
 * of its table.
 */
final class Derivation {
  private final Access access;
  private final Table stored;
  private final RecordMapping records;
  private final Paths paths;
  private final Map<String, Term> terms = new LinkedHashMap<>();
  private final List<Term.Step> steps = new ArrayList<>(0);
  private Table whole;
  private int depth;
  private boolean respelled;

  Derivation(Access access, Table table, RecordMapping records) {
    this.records = records;
    this.access = access;
    this.stored = table;
    this.whole = table;
    this.paths = new Paths(access::table, records::columnName);
  }

  /** For the table at the other end of a link. */
  Derivation of(Table other) {
    return new Derivation(access, other, records);
  }

  Table whole() {
    return whole;
  }

  DerivedTable table() {
    return new DerivedTable(
        stored, whole, terms.isEmpty() ? Map.of() : ImmutableMap.copyOf(terms), List.copyOf(steps));
  }

  /** Whether a name or value was given that the stored table does not have as it is. */
  boolean hasRespelled() {
    return respelled;
  }

  /** The name that the stored table has for a column. */
  String own(String name) {
    return stored.hasColumn(name) ? name : paths.own(stored, name).orElse(name);
  }

  /** The name, in {@link #whole}, of a column or path. */
  String column(String name) {
    if (stored.hasColumn(name)) {
      return name;
    }
    respelled = true;
    Paths.Path path = paths.resolve(stored, name);
    return path.references().isEmpty() ? path.name() : derive(path.name(), cell(name));
  }

  Sort sort(Sort sort) {
    return new Sort(
        sort.ignoresCase() ? folded(sort.column()) : column(sort.column()), sort.descending());
  }

  /** The same condition as a checked and plain filter on {@link #whole}. */
  Filter filter(Filter filter) {
    Filter plain = new Lowering().lower(filter);
    return FilterCheck.check(whole, plain);
  }

  Term.Cell cell(String name) {
    Paths.Path path = paths.resolve(stored, name);
    return new Term.Cell(
        path.references().stream()
            .map(reference -> step(reference, access.table(reference.target())))
            .toList(),
        path.column());
  }

  /** Returns the name of the column that holds a term. {@code label} is what messages call it. */
  String derive(String label, Term term) {
    if (term instanceof Term.Cell cell && cell.path().isEmpty()) {
      return cell.column().name();
    }
    String name = label;
    while (whole.hasColumn(name) && !term.equals(terms.get(name))) {
      name += "'";
    }
    if (terms.putIfAbsent(name, term) == null) {
      whole = whole.column(describe(name, term));
    }
    return name;
  }

  /**
   * The one reference by which another table refers to this one, from some columns if any are
   * given.
   */
  Reference referenceFrom(Table child, List<String> by) {
    if (!by.isEmpty()) {
      return Definitions.onlyReference(child, Lists.transform(by, of(child)::own), stored.name());
    }
    List<Reference> found =
        child.references().stream()
            .filter(reference -> reference.target().equals(stored.name()))
            .toList();
    if (found.size() != 1) {
      throw new BadInputException(
          "Table %s has %s references to table %s.%s"
              .formatted(
                  quote(child.name()),
                  found.size(),
                  quote(stored.name()),
                  found.isEmpty() ? "" : " Name the columns of one."));
    }
    return found.get(0);
  }

  private Term.Step step(Reference reference, Table table) {
    for (Term.Step known : steps) {
      if (known.reference().equals(reference) && known.table().name().equals(table.name())) {
        return known;
      }
    }
    Term.Step step =
        new Term.Step(reference, table, access.route(Operation.Kind.QUERY, table, Query.all()));
    steps.add(step);
    return step;
  }

  /**
   * A value of a component's class as a cell. A native type takes its own Java values as they are.
   */
  private Object converted(String name, Object value) {
    Column column = whole.column(name);
    if (column.type().javaType().isInstance(value)
        || (column.nativeType().isPresent() && !(value instanceof Record))) {
      return value;
    }
    Object cell = records.toCell(value);
    respelled |= !cell.equals(value);
    return cell;
  }

  private String folded(String name) {
    Term.Cell text = cell(name);
    Column column = text.column();
    if (column.type() != ColumnType.TEXT) {
      throw new BadInputException(Cells.place(stored, column) + "Only text has a case to ignore.");
    }
    String derived = derive(name + " (ignoring case)", new Term.Folded(text));
    // So a page finds its start as it does in any other index.
    boolean indexed =
        text.path().isEmpty()
            && stored.indexes().stream()
                .anyMatch(
                    index -> index.ignoresCase() && index.columns().get(0).equals(column.name()));
    whole = indexed ? whole.index(derived) : whole;
    return derived;
  }

  private static Column describe(String name, Term term) {
    Column column = Column.of(name, term.type());
    if (term instanceof Term.Cell cell) {
      column = cell.column().nativeType().map(column::withNativeType).orElse(column);
      return cell.column().nativeOrder().map(column::withNativeOrder).orElse(column);
    }
    return term instanceof Term.Folded folded
            && folded.text().path().isEmpty()
            && folded.text().column().isRequired()
        ? column.required()
        : column;
  }

  private final class Lowering implements Filter.Visitor<Filter> {
    Filter lower(Filter filter) {
      if (++depth > Limits.FILTER_DEPTH) {
        throw FilterCheck.tooLarge(stored);
      }
      Filter plain = filter.accept(this);
      depth--;
      return plain;
    }

    @Override
    public Filter compare(Filter.Compare compare) {
      String column = column(compare.column());
      return new Filter.Compare(column, compare.operator(), converted(column, compare.value()));
    }

    @Override
    public Filter in(Filter.In in) {
      String column = column(in.column());
      return new Filter.In(column, Lists.transform(in.values(), value -> converted(column, value)));
    }

    @Override
    public Filter isNull(Filter.IsNull isNull) {
      return Filter.isNull(column(isNull.column()));
    }

    @Override
    public Filter and(Filter.And and) {
      return Filter.and(Lists.transform(and.filters(), this::lower));
    }

    @Override
    public Filter or(Filter.Or or) {
      return Filter.or(Lists.transform(or.filters(), this::lower));
    }

    @Override
    public Filter not(Filter.Not not) {
      return Filter.not(lower(not.filter()));
    }

    @Override
    public Filter ignoringCase(Filter.IgnoringCase filter) {
      Filter.Compare compare = filter.compare();
      return new Filter.Compare(
          folded(compare.column()),
          compare.operator(),
          compare.value() instanceof String text ? CaseFolding.fold(text) : compare.value());
    }

    @Override
    public Filter inJson(Filter.InJson filter) {
      Term.Cell json = cell(filter.path().column());
      if (json.column().type() != ColumnType.JSON
          && !json.column().nativeType().equals(Optional.of("json"))) {
        throw new BadInputException(Cells.place(stored, json.column()) + "It holds no JSON.");
      }
      List<Object> place = filter.path().steps();
      String label = filter.path().column() + place;
      if (filter.value() == null && filter.operator() == Filter.Operator.EQUAL) {
        return Filter.isNull(derive(label, new Term.JsonValue(json, place, ColumnType.JSON)));
      }
      Object given = Values.widen(filter.value());
      if (!(given instanceof String || given instanceof Number || given instanceof Boolean)) {
        throw new BadInputException(
            Cells.place(stored, json.column())
                + "A place in JSON compares with a text, number or boolean.");
      }
      Json item = Json.of(filter.value() instanceof Float ? filter.value() : given);
      Object value = requireNonNull(item.value());
      ColumnType type =
          value instanceof String
              ? ColumnType.TEXT
              : value instanceof Boolean ? ColumnType.BOOLEAN : ColumnType.DECIMAL;
      return filter.operator() == Filter.Operator.CONTAINS
          ? Filter.eq(derive(label, new Term.JsonContains(json, place, item)), true)
          : new Filter.Compare(
              derive(label, new Term.JsonValue(json, place, type)), filter.operator(), value);
    }

    @Override
    public Filter any(Filter.Any any) {
      Table child = access.table(any.table());
      Term.Step step = step(referenceFrom(child, any.by()), child);
      Derivation children = of(child);
      children.depth = depth;
      Filter matching = children.filter(any.filter());
      steps.addAll(children.steps);
      return Filter.eq(
          derive("any " + child.name(), new Term.Exists(step, children.table(), matching)), true);
    }
  }
}
