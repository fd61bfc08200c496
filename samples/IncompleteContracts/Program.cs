return new Auctions.Samples.IncompleteContracts.IncompleteContractsSample().Run(args);
