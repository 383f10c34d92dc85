package dev.granary.versioned;

import dev.granary.value.Row;

/**
 * The image that last changed a row.
 *
 * @param key the row's key columns; all columns in a table without a key
 */
public record Blame(Row key, Image image) {}
