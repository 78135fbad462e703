# A command model: each feature of a test bag votes for the relations that it was seen with in training.

# list splits the JSON list of relations in a line into names, and returns their number.
function list(line, names) {
	sub(/.*"relations":\[/, "", line)
	sub(/\].*/, "", line)
	gsub(/"/, "", line)
	return split(line, names, ",")
}

# features puts the features of the words between the entities into found, and returns their number.
function features(line, found,    count) {
	while (match(line, /"between:[^"]*"/)) {
		found[++count] = substr(line, RSTART, RLENGTH)
		line = substr(line, RSTART + RLENGTH)
	}
	return count
}

BEGIN {
	folder = ARGV[1]
	scores = folder "/scores.tsv"
	getline job < (folder "/job.json")
	relationCount = list(job, relations)
	sub(/.*"smoothing":/, "", job)
	smoothing = job + 0

	while ((getline bag < (folder "/train.jsonl")) > 0) {
		labelCount = list(bag, labels)
		featureCount = features(bag, found)
		for (f = 1; f <= featureCount; f++) {
			seen[found[f]]++
			for (l = 1; l <= labelCount; l++)
				votes[found[f], labels[l]]++
		}
	}

	print "bag\trelation\tscore" > scores
	while ((getline bag < (folder "/test.jsonl")) > 0) {
		id = bag
		sub(/.*"id":"/, "", id)
		sub(/".*/, "", id)
		featureCount = features(bag, found)
		for (r = 1; r <= relationCount; r++) {
			score = 0
			for (f = 1; f <= featureCount; f++)
				score += votes[found[f], relations[r]] / (seen[found[f]] + smoothing)
			printf "%s\t%s\t%.6f\n", id, relations[r], score > scores
		}
	}
}
