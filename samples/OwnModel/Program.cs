return new Auctions.Samples.OwnModel.OwnModelSample().Run(args);
