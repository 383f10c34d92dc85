package dev.granary.pick;

import dev.granary.value.Row;

/**
 * An item with all that its table embeds and calculates.
 *
 * @param row the item's columns, then each {@link Embed} under its name, then each {@link
 *     Calculation}. Both datastores give the same row.
 */
public record View(Item item, Row row) {}
