return new Auctions.Samples.SelectiveEntry.SelectiveEntrySample().Run(args);
