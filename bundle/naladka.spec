from bundle.recipe import assemble

assemble()
