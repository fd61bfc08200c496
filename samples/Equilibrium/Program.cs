using Auctions.Samples.Equilibrium;

return new EquilibriumSample().Run(args);
