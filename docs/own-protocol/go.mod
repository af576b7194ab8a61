module example.com/flood

go 1.26.8
