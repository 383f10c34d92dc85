/** JDBC connections for users' own SQL, held to the store's rules. */
@NullMarked
package dev.granary.split.internal.plain;

import org.jspecify.annotations.NullMarked;
