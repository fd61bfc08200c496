return new Auctions.Samples.CostRecovery.CostRecoverySample().Run(args);
