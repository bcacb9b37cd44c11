_target_: sklearn.neighbors.KNeighborsClassifier
meta: {label: Nearest neighbour}
n_neighbors: 1
