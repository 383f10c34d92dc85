package dev.granary.temporal;

import dev.granary.Change;
import dev.granary.value.Row;
import java.util.Optional;

/**
 * How one field of one row differs between two times.
 *
 * @param kind what happened to the row
 * @param before empty for null, and where the row or column did not exist
 */
public record FieldChange(
    String table,
    Row key,
    Change.Kind kind,
    String field,
    Optional<Object> before,
    Optional<Object> after) {}
