return new Auctions.Samples.LearningByDoing.LearningByDoingSample().Run(args);
