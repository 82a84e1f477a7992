import fc from 'fast-check';

// Set FUZZ_SEED to explore beyond the fixed cases.
fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 1) });
