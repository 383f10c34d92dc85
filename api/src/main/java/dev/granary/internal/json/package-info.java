/** Table definitions as the JSON that backends store. */
@NullMarked
package dev.granary.internal.json;

import org.jspecify.annotations.NullMarked;
