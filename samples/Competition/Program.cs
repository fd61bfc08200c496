return new Auctions.Samples.Competition.CompetitionSample().Run(args);
