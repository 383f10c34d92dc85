/**
 * Objects: the rows of tables, as SNAPs and chains of DIFFs, in real tables that SQL can compare
 * with each other and with the checked-out ones.
 */
@NullMarked
package dev.granary.versioned.internal.object;

import org.jspecify.annotations.NullMarked;
