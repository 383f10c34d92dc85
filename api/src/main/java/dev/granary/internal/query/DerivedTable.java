package dev.granary.internal.query;

import dev.granary.internal.check.Filters;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A table with more columns, each the value of a term. Plain filters and sorts can then say all
 * that a query does.
 *
 * @param whole the stored table's columns, and then those of the terms
 * @param steps every way to another table that the terms take, at any depth
 */
public record DerivedTable(
    Table stored, Table whole, Map<String, Term> terms, List<Term.Step> steps) {
  /** The stored table, and all that the terms read. */
  public List<Table> tables() {
    return Stream.concat(Stream.of(stored), steps.stream().map(Term.Step::table)).toList();
  }

  /** The part of a checked filter that needs no term. */
  public Filter storedPart(Filter filter) {
    return Filter.and(
        Filters.conjuncts(filter).stream()
            .filter(part -> Collections.disjoint(Filters.columns(part), terms.keySet()))
            .toList());
  }
}
