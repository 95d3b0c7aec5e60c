/* Part of {{name}}, compiled by bfc, to be linked with the other parts and the runtime. */
{{runtime}}
{{declarations}}
{{code}}
