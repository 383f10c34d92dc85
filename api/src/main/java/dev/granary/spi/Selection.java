package dev.granary.spi;

import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.OptionalLong;

/**
 * A checked query of one table. Cursors and links have already been turned into filters.
 *
 * @param order complete, with its tie-break; nulls come last
 * @param skip rows to pass over first; above 0 only for a table without a key
 */
public record Selection(
    Table table,
    Row.Shape columns,
    Filter filter,
    List<Sort> order,
    long skip,
    OptionalLong limit) {}
