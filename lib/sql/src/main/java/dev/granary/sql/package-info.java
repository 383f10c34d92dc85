/** Plain SQL against a store, for backends that have it. */
@NullMarked
package dev.granary.sql;

import org.jspecify.annotations.NullMarked;
