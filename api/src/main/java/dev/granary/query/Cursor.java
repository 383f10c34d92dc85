package dev.granary.query;

/**
 * The place after the last row of a page. The token is safe in a URL and can be handed back later,
 * from another process too, with a query of the same table and order; any other token is bad input.
 * It encodes that row's sort and key values, unencrypted.
 *
 * <p>Paging neither skips nor repeats a row that stays unchanged while others are written. In a
 * table without a key, the cursor is only a count of rows.
 */
public record Cursor(String token) {}
