package dev.granary.versioned.internal.working;

import dev.granary.versioned.internal.definition.Part;
import java.util.List;

/**
 * A checked-out table or partition.
 *
 * @param stale whether it was rewritten after the transaction's moment
 * @param filtered whether row security hides rows of it from Granary
 * @param inFamily whether it inherits or is inherited from. A write to one such table can change
 *     another.
 * @param triggers Granary's, each as its mode, its function and its first argument
 * @param outside what it needs that is not versioned
 */
public record CheckedOutRelation(
    long oid,
    long root,
    String qualified,
    boolean stale,
    boolean filtered,
    boolean owned,
    boolean inFamily,
    List<Integer> columnNumbers,
    long keyIndex,
    List<String> triggers,
    String state,
    List<String> uses,
    List<String> outside,
    Part part) {}
