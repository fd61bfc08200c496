return new Auctions.Samples.BidPreference.BidPreferenceSample().Run(args);
