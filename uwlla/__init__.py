from uwlla.unified import UWLLA
