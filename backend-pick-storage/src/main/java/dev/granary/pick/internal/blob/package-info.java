/**
 * Blobs: their records in the database, and their content in the database, a folder or a plugged-in
 * storage.
 */
@NullMarked
package dev.granary.pick.internal.blob;

import org.jspecify.annotations.NullMarked;
