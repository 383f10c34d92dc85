/** Table definitions and changes to them, as immutable values that check themselves. */
@NullMarked
package dev.granary.schema;

import org.jspecify.annotations.NullMarked;
