/** Views built from the database, for readers and for the indexer alike. */
@NullMarked
package dev.granary.pick.internal.view;

import org.jspecify.annotations.NullMarked;
