/** What the servers that Granary starts by itself have in common. */
@NullMarked
package dev.granary.sql.internal.process;

import org.jspecify.annotations.NullMarked;
