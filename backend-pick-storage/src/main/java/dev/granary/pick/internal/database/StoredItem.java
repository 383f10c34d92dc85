package dev.granary.pick.internal.database;

import dev.granary.value.Row;
import java.util.UUID;

/** An item's current sheet, as a whole row. */
public record StoredItem(UUID uuid, long sid, Row row) {}
