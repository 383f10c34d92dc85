package dev.granary.internal.record;

import static java.util.Objects.requireNonNull;

import dev.granary.query.Filter;

/** Turns the values of a filter, which are of the classes of a record's components, into cells. */
record FilterValues(RecordMapping mapping) implements Filter.Visitor<Filter> {
  /** Only equality is asked of the time as it was written. A range is exact as it is. */
  @Override
  public Filter compare(Filter.Compare filter) {
    return new Filter.Compare(
        filter.column(),
        filter.operator(),
        filter.operator() == Filter.Operator.EQUAL
            ? written(filter.value())
            : mapping.toCell(filter.value()));
  }

  @Override
  public Filter in(Filter.In filter) {
    return new Filter.In(filter.column(), filter.values().stream().map(this::written).toList());
  }

  @Override
  public Filter isNull(Filter.IsNull filter) {
    return filter;
  }

  @Override
  public Filter and(Filter.And filter) {
    return Filter.and(filter.filters().stream().map(part -> part.accept(this)).toList());
  }

  @Override
  public Filter or(Filter.Or filter) {
    return Filter.or(filter.filters().stream().map(part -> part.accept(this)).toList());
  }

  @Override
  public Filter not(Filter.Not filter) {
    return Filter.not(filter.filter().accept(this));
  }

  @Override
  public Filter ignoringCase(Filter.IgnoringCase filter) {
    return filter;
  }

  @Override
  public Filter inJson(Filter.InJson filter) {
    return filter;
  }

  @Override
  public Filter any(Filter.Any filter) {
    return new Filter.Any(filter.table(), filter.by(), filter.filter().accept(this));
  }

  Filter of(Filter filter) {
    try {
      return filter.accept(this);
    } catch (StackOverflowError deep) {
      // The store refuses it with its own words.
      return filter;
    }
  }

  Object written(Object value) {
    return requireNonNull(mapping.truncated(mapping.toCell(value)));
  }
}
