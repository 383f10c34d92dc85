package dev.granary.versioned.internal.checkout;

import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.object.Chain;

/** A table as it is to be. */
public record Target(TableDefinition definition, Chain rows) {}
