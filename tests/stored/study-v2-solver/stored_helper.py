def improved(balance):
    return balance
