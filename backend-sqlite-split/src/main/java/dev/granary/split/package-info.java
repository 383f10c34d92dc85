/**
 * The {@code sqlite-split} backend's own API: build a sealed release with {@link
 * dev.granary.split.ReleaseBuilder}, and deploy it through {@link dev.granary.split.Deployments}.
 */
@NullMarked
package dev.granary.split;

import org.jspecify.annotations.NullMarked;
