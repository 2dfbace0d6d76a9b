import stored_helper


def search(line, seed, parameters):
    return stored_helper.improved(parameters["warm_start"])
