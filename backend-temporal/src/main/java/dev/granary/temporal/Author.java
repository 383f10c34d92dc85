package dev.granary.temporal;

/**
 * Who made a transaction, and why.
 *
 * @param who the database's user unless the transaction said
 * @param why empty unless the transaction said
 */
public record Author(String who, String why) {}
