return new Auctions.Samples.WinnersCurse.WinnersCurseSample().Run(args);
