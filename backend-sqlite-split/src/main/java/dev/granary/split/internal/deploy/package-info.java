/** Deploys releases, carries users' rows over, and verifies a store. */
@NullMarked
package dev.granary.split.internal.deploy;

import org.jspecify.annotations.NullMarked;
