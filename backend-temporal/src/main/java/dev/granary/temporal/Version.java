package dev.granary.temporal;

import dev.granary.value.Row;

/**
 * The values that a row had for a while.
 *
 * @param row with the columns that the table had when the valid period began
 * @param valid when they were true
 * @param system when the store believed that
 * @param who who wrote the values; the database's user unless the transaction said
 * @param why empty unless the transaction said
 */
public record Version(Row row, Period valid, Period system, String who, String why) {}
