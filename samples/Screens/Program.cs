return new Auctions.Samples.Screens.ScreensSample().Run(args);
